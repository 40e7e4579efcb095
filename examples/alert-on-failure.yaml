# A Prefect automation that sends a notification when a carbonclear deployment's run goes wrong.
name: carbonclear failed
trigger:
  type: event
  posture: Reactive
  expect: [prefect.flow-run.Failed, prefect.flow-run.Crashed, prefect.flow-run.TimedOut]
  match_related:
    prefect.resource.role: work-pool
    prefect.resource.name: carbonclear
actions:
  - type: send-notification
    block_document_id: 00000000-0000-0000-0000-000000000000 # your notification block's id
    subject: "carbonclear: {{ deployment.name }} {{ flow_run.state.name }}"
    body: "{{ flow_run.state.message }} {{ flow_run|ui_url }}"
