# Copied into <home>/dagster when a home is first used; edit that copy to change an instance.
telemetry:
  enabled: false

nux:
  enabled: false

# Dagster would print each of a run's thousands of events where `cashflow ui` runs. The UI shows them all the same.
python_logs:
  python_log_level: INFO

# Runs on one home take turns through an operating-system lock, which a kill releases.
# A queue slot would stay taken.
run_coordinator:
  module: dagster.core.run_coordinator
  class: DefaultRunCoordinator

# The sensors tick thousands of times a day, mostly to say that nothing is new. cashflow.toml limits the runs.
retention:
  schedule:
    purge_after_days: 90
  sensor:
    purge_after_days:
      skipped: 1
      failure: 3
      started: 90
      success: 90
