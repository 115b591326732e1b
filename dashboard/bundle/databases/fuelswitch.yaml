# Put your own server and database into sqlalchemy_uri. Leave the Xs: Superset asks for the password.
database_name: fuelswitch
sqlalchemy_uri: postgresql://dashboards:XXXXXXXXXX@db.example.com:5432/carbon
expose_in_sqllab: true
allow_dml: false
allow_csv_upload: false
extra: {}
uuid: e74920f7-268e-53f9-b0d8-70ce7391215d
version: 1.0.0
