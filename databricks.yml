# The example project's bundle. docs/deploying.md says how to deploy it.
bundle:
  name: bike_hire

include:
  - resources/*.yml
  - resources/lhp/*.yml

# The rest of this repository is the compiler, which the workspace does not need.
sync:
  paths: [generated]

targets:
  dev:
    default: true
    mode: development

  prod:
    mode: production
    workspace:
      root_path: /Workspace/Users/${workspace.current_user.userName}/.bundle/${bundle.name}/${bundle.target}
