slice_name: 'The latest run: the plans in the register'
viz_type: table
params:
  viz_type: table
  query_mode: raw
  all_columns: [as_of, co2_reduction_t, counted, cost_saving, currency, costed]
  show_cell_bars: false
  color_pn: false
  row_limit: 10
  column_config:
    as_of: {customColumnName: As of, horizontalAlign: left}
    co2_reduction_t: {customColumnName: 'CO2 reduction, t a year', horizontalAlign: left, d3NumberFormat: ',.0f', d3SmallNumberFormat: ',.0f'}
    counted: {customColumnName: Furnaces in the reduction, horizontalAlign: left}
    cost_saving: {customColumnName: Fuel cost saving a year, horizontalAlign: left, d3NumberFormat: ',.0f', d3SmallNumberFormat: ',.0f'}
    currency: {customColumnName: Currency, horizontalAlign: left}
    costed: {customColumnName: Furnaces in the saving, horizontalAlign: left}
uuid: 66628ccf-f64f-5ddc-b486-6d55207bda37
dataset_uuid: f434ad32-dae3-5869-b7e3-3376f2c30df0
version: 1.0.0
