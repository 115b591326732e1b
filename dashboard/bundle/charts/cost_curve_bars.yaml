slice_name: The curve's bars, from the left
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [furnace, fuel, co2_reduction_t, abatement_cost_per_t, chosen]
  order_by_cols: ['["rank", true]']
  show_cell_bars: false
  color_pn: false
  row_limit: 10000
  column_config:
    furnace: {customColumnName: Furnace}
    fuel: {customColumnName: New fuel}
    co2_reduction_t: {customColumnName: t a year, d3NumberFormat: ',.0f', d3SmallNumberFormat: ',.0f'}
    abatement_cost_per_t: {customColumnName: Cost per t, d3NumberFormat: ',.0f', d3SmallNumberFormat: ',.0f'}
    chosen: {customColumnName: Chosen}
uuid: 27ae8f9e-6a51-5ea4-ab74-c6be08fc4cfb
dataset_uuid: 7a4d03e3-de3f-51d1-b2c6-6312587cb968
version: 1.0.0
