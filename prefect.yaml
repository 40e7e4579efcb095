# carbonclear's deployments. `carbonclear serve` and `prefect deploy --all` both read this file.
name: carbonclear

# A worker runs flows in a temporary folder, where a relative path would lose the warehouse.
# So each deployment remembers the folder it was deployed from.
build:
  - prefect.deployments.steps.run_shell_script:
      id: here
      script: pwd
      stream_output: false

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ here.stdout }}"

definitions:
  shared: &shared
    work_pool:
      name: carbonclear
    concurrency_limit: 1
    parameters:
      folder: "{{ here.stdout }}"
      warehouse: "{{ $CARBONCLEAR_WAREHOUSE }}"

deployments:
  - <<: *shared
    name: daily
    description: Read the source again and clear whatever is new or changed.
    entrypoint: carbonclear.flows.deployed.daily
    schedules:
      - cron: 0 6 * * *
        timezone: UTC

  - <<: *shared
    name: backfill
    description: Clear what is missing or changed between two days.
    entrypoint: carbonclear.flows.deployed.backfill

  - <<: *shared
    name: data-quality
    description: Validate the source and write the data-quality report, without clearing.
    entrypoint: carbonclear.flows.deployed.data_quality

  - <<: *shared
    name: full-study
    description: Clear a whole scenario, if asked in place of the stored study.
    entrypoint: carbonclear.flows.deployed.full_study
