table_name: fuelswitch_sites
description: The yearly reduction of each site's furnaces with status ok.
schema: fuelswitch
sql: |
  SELECT site_id || ' (' || ok_count || ' of ' || furnace_count || ')' AS site, started_reduction_t,
         co2_reduction_t - coalesce(started_reduction_t, 0) AS planned_reduction_t
  FROM fuelswitch.sites
columns:
- {column_name: site, type: TEXT}
- {column_name: started_reduction_t, type: DOUBLE PRECISION}
- {column_name: planned_reduction_t, type: DOUBLE PRECISION}
metrics:
- {metric_name: started, verbose_name: Started, expression: sum(started_reduction_t)}
- {metric_name: planned, verbose_name: Not yet started, expression: sum(planned_reduction_t)}
uuid: 54a23447-27f8-5c52-8a36-37d0d403b390
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
