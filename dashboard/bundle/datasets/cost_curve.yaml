table_name: fuelswitch_cost_curve
description: 'The corners of the cost curve: each bar''s left edge with its height, and the last bar''s right edge.'
schema: fuelswitch
sql: |
  SELECT scenario, reduction_from_t AS reduction_t,
         CASE WHEN selected THEN abatement_cost_per_t ELSE 0 END AS chosen_cost_per_t,
         CASE WHEN selected THEN 0 ELSE abatement_cost_per_t END AS other_cost_per_t
  FROM fuelswitch.abatement_curve
  UNION ALL
  SELECT scenario, max(cumulative_reduction_t), 0, 0 FROM fuelswitch.abatement_curve GROUP BY scenario
columns:
- {column_name: scenario, type: TEXT}
- {column_name: reduction_t, type: DOUBLE PRECISION}
- {column_name: chosen_cost_per_t, type: DOUBLE PRECISION}
- {column_name: other_cost_per_t, type: DOUBLE PRECISION}
metrics:
- {metric_name: chosen, verbose_name: In the best plan, expression: CASE WHEN count(*) = 1 THEN max(chosen_cost_per_t)
    END}
- {metric_name: not_chosen, verbose_name: Not chosen, expression: CASE WHEN count(*) = 1 THEN max(other_cost_per_t) END}
uuid: 9fd9ddd5-9559-51c8-a8a1-a2779b015e62
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
