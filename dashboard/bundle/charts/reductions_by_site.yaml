slice_name: Reductions by site (furnaces counted)
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: site
  metrics: [started, planned]
  stack: Stack
  orientation: horizontal
  x_axis_sort: sum
  x_axis_sort_asc: true
  y_axis_format: ',.0f'
  y_axis_title: t CO2 a year
  y_axis_title_margin: 30
  y_axis_title_position: Left
  show_legend: true
  legendType: scroll
  rich_tooltip: true
  row_limit: 10000
uuid: 8b0fc5cf-89b4-5261-aa67-623e8f340822
dataset_uuid: 54a23447-27f8-5c52-8a36-37d0d403b390
version: 1.0.0
