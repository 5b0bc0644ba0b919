schema: dist/schema/index.js
config:
  documentMode: string
  useTypeImports: true
  strictScalars: true
  scalars:
    ID: string
    DateTime: string
    UInt: number
generates:
  schema.graphql:
    plugins: [schema-ast]
  test/support/operations.generated.ts:
    documents: [examples/graphiql/*.graphql, test/support/operations.graphql]
    plugins: [typescript-operations, typed-document-node]
  examples/demo/operations.generated.ts:
    documents: examples/demo/operations.graphql
    plugins: [typescript-operations, typed-document-node]
  examples/crm/operations.generated.ts:
    documents: examples/crm/operations.graphql
    plugins: [typescript-operations, typed-document-node]
