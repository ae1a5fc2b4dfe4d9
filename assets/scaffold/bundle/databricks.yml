bundle:
  name: $name

include:
  - resources/*.yml
  - resources/lhp/*.yml

# Git ignores these folders, and so would the bundle.
sync:
  include:
    - generated/${bundle.target}/**
    - monitoring/${bundle.target}/**

# Each target has the name of an environment in substitutions/.
targets:
  dev:
    default: true
    mode: development

  prod:
    mode: production
    workspace:
      root_path: /Workspace/Users/${workspace.current_user.userName}/.bundle/${bundle.name}/${bundle.target}
