table_name: fuelswitch_history
description: The totals of each month's run.
schema: fuelswitch_history
sql: |
  SELECT to_char(as_of, 'YYYY-MM') || ' (' || ok_count || ')' AS run, started_reduction_t,
         co2_reduction_t - coalesce(started_reduction_t, 0) AS planned_reduction_t
  FROM fuelswitch_history.portfolio
columns:
- {column_name: run, type: TEXT}
- {column_name: started_reduction_t, type: DOUBLE PRECISION}
- {column_name: planned_reduction_t, type: DOUBLE PRECISION}
metrics:
- {metric_name: started, verbose_name: Started, expression: CASE WHEN count(*) = 1 THEN max(started_reduction_t) END}
- {metric_name: planned, verbose_name: Not yet started, expression: CASE WHEN count(*) = 1 THEN max(planned_reduction_t)
    END}
uuid: 7ec05cfb-1b71-5d65-9550-2bfc69b01ba6
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
