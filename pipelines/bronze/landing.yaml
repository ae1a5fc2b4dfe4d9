# ~ owner: operations ~
pipeline: bikes_bronze
use_template: land_files

flowgroups:
  - flowgroup: stations_bronze
    template_parameters:
      entity: stations
      comment: Changes to docking stations, as the depot exports them

  - flowgroup: rides_bronze
    template_parameters:
      entity: rides
      format: json
      comment: Finished rides, as the docks report them
