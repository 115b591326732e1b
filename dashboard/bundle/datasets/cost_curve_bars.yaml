table_name: fuelswitch_cost_curve_bars
description: The bars of the cost curve, from left to right.
schema: fuelswitch
sql: |
  SELECT scenario, rank, site_id || ' / ' || furnace_id AS furnace, name_en AS fuel, co2_reduction_t,
         abatement_cost_per_t, currency, CASE WHEN selected THEN 'yes' ELSE 'no' END AS chosen
  FROM fuelswitch.abatement_curve LEFT JOIN fuelswitch.fuel_types ON fuel = target_fuel
columns:
- {column_name: scenario, type: TEXT}
- {column_name: rank, type: BIGINT}
- {column_name: furnace, type: TEXT}
- {column_name: fuel, type: TEXT}
- {column_name: co2_reduction_t, type: DOUBLE PRECISION}
- {column_name: abatement_cost_per_t, type: DOUBLE PRECISION}
- {column_name: currency, type: TEXT}
- {column_name: chosen, type: TEXT}
metrics: []
uuid: 7a4d03e3-de3f-51d1-b2c6-6312587cb968
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
