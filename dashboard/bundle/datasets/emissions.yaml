table_name: fuelswitch_emissions
description: The furnaces' emissions. A site's year that lacks a furnace, or has not ended, is kept apart.
schema: fuelswitch
sql: |
  SELECT 'FY' || fiscal_year || ' (' || complete_count || ' of ' || site_count || ')' AS fiscal_year,
         site_id, scope, is_complete, co2_t
  FROM fuelswitch.emissions JOIN (
      SELECT fiscal_year, count(DISTINCT site_id) AS site_count,
             count(DISTINCT site_id) - count(DISTINCT CASE WHEN NOT is_complete THEN site_id END) AS complete_count
      FROM fuelswitch.emissions GROUP BY fiscal_year
  ) AS counts USING (fiscal_year)
columns:
- {column_name: fiscal_year, type: TEXT}
- {column_name: site_id, type: TEXT}
- {column_name: scope, type: BIGINT}
- {column_name: is_complete, type: BOOLEAN}
- {column_name: co2_t, type: DOUBLE PRECISION}
metrics:
- {metric_name: scope_1, verbose_name: Scope 1, expression: sum(CASE WHEN is_complete AND scope = 1 THEN co2_t END)}
- {metric_name: scope_2, verbose_name: Scope 2, expression: sum(CASE WHEN is_complete AND scope = 2 THEN co2_t END)}
- {metric_name: partial, verbose_name: Sites' incomplete years, expression: sum(CASE WHEN NOT is_complete THEN co2_t END)}
uuid: 6e534532-458e-5474-969c-e3324260fade
database_uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
