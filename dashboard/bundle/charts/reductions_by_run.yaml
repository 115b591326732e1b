slice_name: Reductions in each month's run (furnaces counted)
viz_type: echarts_timeseries_bar
params:
  viz_type: echarts_timeseries_bar
  x_axis: run
  metrics: [started, planned]
  stack: Stack
  x_axis_sort: run
  x_axis_sort_asc: true
  y_axis_format: ',.0f'
  y_axis_title: t CO2 a year
  y_axis_title_margin: 60
  y_axis_title_position: Left
  show_legend: true
  legendType: scroll
  rich_tooltip: true
  row_limit: 10000
uuid: e056da99-44a8-5da1-826b-0b5f7fb3087d
dataset_uuid: 7ec05cfb-1b71-5d65-9550-2bfc69b01ba6
version: 1.0.0
