table_name: fuelswitch_portfolio
description: The totals of the latest run.
schema: fuelswitch
sql: |
  SELECT as_of::text AS as_of, co2_reduction_t, cost_saving, currency,
         ok_count || ' of ' || furnace_count AS counted, costed_count || ' of ' || furnace_count AS costed
  FROM fuelswitch.portfolio
columns:
- {column_name: as_of, type: TEXT}
- {column_name: co2_reduction_t, type: DOUBLE PRECISION}
- {column_name: cost_saving, type: DOUBLE PRECISION}
- {column_name: currency, type: TEXT}
- {column_name: counted, type: TEXT}
- {column_name: costed, type: TEXT}
metrics:
- {metric_name: reduction, verbose_name: 'CO2 reduction, t a year', expression: max(co2_reduction_t)}
- {metric_name: saving, verbose_name: Fuel cost saving a year, expression: max(cost_saving)}
uuid: f434ad32-dae3-5869-b7e3-3376f2c30df0
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
