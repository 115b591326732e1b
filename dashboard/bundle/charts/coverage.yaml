slice_name: 'Coverage: which records have arrived'
viz_type: pivot_table_v2
params:
  viz_type: pivot_table_v2
  groupbyRows: [site, furnace]
  groupbyColumns: [month]
  metrics: [arrived]
  aggregateFunction: First
  metricsLayout: COLUMNS
  rowOrder: key_a_to_z
  colOrder: key_a_to_z
  row_limit: 50000
uuid: 2168008a-85f4-5a32-957d-bbd4463fd07e
dataset_uuid: be19cfff-0689-5552-ac73-68c06000fb15
version: 1.0.0
