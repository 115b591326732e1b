table_name: fuelswitch_coverage
description: Which months' records have arrived.
schema: fuelswitch
sql: |
  SELECT site_id AS site, furnace_id AS furnace, month_label AS month,
         CASE state WHEN 'received' THEN '✓' WHEN 'between_loads' THEN 'no load due' ELSE state END
             || CASE WHEN is_overdue THEN ', OVERDUE' ELSE '' END AS state
  FROM fuelswitch.coverage JOIN fuelswitch.calendar USING (month)
columns:
- {column_name: site, type: TEXT}
- {column_name: furnace, type: TEXT}
- {column_name: month, type: TEXT}
- {column_name: state, type: TEXT}
metrics:
- {metric_name: arrived, verbose_name: Records, expression: max(state)}
uuid: be19cfff-0689-5552-ac73-68c06000fb15
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
