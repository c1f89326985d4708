# Set SOLIDEZ_HOME to the project folder, and DAGSTER_HOME to the .dagster folder inside it.
load_from:
  - python_module:
      module_name: dagster_project.definitions
      location_name: solidez
