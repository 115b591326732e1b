table_name: fuelswitch_progress
description: Emissions against target. A figure is blank unless one site is chosen, since one row is the sum of all. The
  dataset is never empty, or the dashboard would wait for ever for its filter's first value.
schema: fuelswitch
sql: |
  SELECT coalesce(site_id, '(all sites)') AS site, 'FY' || fiscal_year AS fiscal_year,
         CASE WHEN is_complete THEN actual_co2_t END AS complete_co2_t,
         CASE WHEN NOT is_complete THEN actual_co2_t END AS partial_co2_t,
         target_co2_t, after_started_co2_t, after_plan_co2_t
  FROM fuelswitch.progress
  UNION ALL
  SELECT '(no targets)', NULL, NULL, NULL, NULL, NULL, NULL WHERE NOT EXISTS (SELECT 1 FROM fuelswitch.progress)
columns:
- {column_name: site, type: TEXT}
- {column_name: fiscal_year, type: TEXT}
- {column_name: complete_co2_t, type: DOUBLE PRECISION}
- {column_name: partial_co2_t, type: DOUBLE PRECISION}
- {column_name: target_co2_t, type: DOUBLE PRECISION}
- {column_name: after_started_co2_t, type: DOUBLE PRECISION}
- {column_name: after_plan_co2_t, type: DOUBLE PRECISION}
metrics:
- {metric_name: actual, verbose_name: Actual, expression: CASE WHEN count(*) = 1 THEN max(complete_co2_t) END}
- {metric_name: partial, verbose_name: 'Actual, incomplete', expression: CASE WHEN count(*) = 1 THEN max(partial_co2_t)
    END}
- {metric_name: target, verbose_name: Target, expression: CASE WHEN count(*) = 1 THEN max(target_co2_t) END}
- {metric_name: after_started, verbose_name: After started changes, expression: CASE WHEN count(*) = 1 THEN max(after_started_co2_t)
    END}
- {metric_name: after_plan, verbose_name: After the best plan, expression: CASE WHEN count(*) = 1 THEN max(after_plan_co2_t)
    END}
uuid: 2403bfec-1de9-5749-93d3-de6f648ad9e4
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
