# Every replica reads this file. Paths in it are relative to it.
cti: [pg-a.example.com, pg-b.example.com]
redis-file: redis.url
graphiql: false
api-keys:
  - name: crm
    key-file: crm.key
    scopes: [read, control]
sensitive-data: [callerEnteredDigits]
