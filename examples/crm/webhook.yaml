# The embedded simulator, with each finished call sent to `npm run example:crm-log`.
sensitive-data: [callerEnteredDigits]
webhooks:
  - name: crm
    url: http://127.0.0.1:4100/
    secret: ${CRM_WEBHOOK_SECRET}
    subscription: 'subscription { callRecordAdded { record { id agentId customerNumber outcome talkSeconds data { wrapUp } } } }'
