# Copy this to your project. It types the operations in src/**/*.graphql, for cti-graphql/client, Apollo or urql.
schema: node_modules/cti-graphql/schema.graphql
documents: src/**/*.graphql
generates:
  src/operations.ts:
    plugins: [typescript-operations, typed-document-node]
    config:
      useTypeImports: true
      # Without these, the gateway's own scalars come out as `unknown`.
      strictScalars: true
      scalars:
        ID: string
        DateTime: string
        UInt: number
