// Joins each call to a CRM's own customers: npm start -- --extension dist/examples/customers.js
import { defineExtension } from 'cti-graphql';
import DataLoader from 'dataloader';

interface Customer {
  readonly name: string;
  readonly openCases: number;
}

const CUSTOMERS: ReadonlyMap<string, Customer> = new Map([
  ['2025550101', { name: 'Customer 101', openCases: 2 }],
  ['2025550102', { name: 'Customer 102', openCases: 0 }],
]);

/** This stands for one query of the CRM's database. It gives a customer, or null, for each number in order. */
function findByNumbers(numbers: readonly string[]): Promise<(Customer | null)[]> {
  console.error(`Looking up ${numbers.join(', ')}`);
  return Promise.resolve(numbers.map((number) => CUSTOMERS.get(number) ?? null));
}

export default defineExtension({
  // A loader is made for each operation and for each event, so it never gives an old answer or another caller's.
  context: () => ({ customers: new DataLoader(findByNumbers) }),

  schema({ builder, types, needs }) {
    const CustomerType = builder.objectRef<Customer>('Customer').implement({
      fields: (t) => ({ name: t.exposeString('name'), openCases: t.exposeInt('openCases') }),
    });

    builder.objectField(types.Call, 'customer', (t) =>
      t.field({
        type: CustomerType,
        nullable: true,
        resolve: ({ customerNumber }, _, { customers }) => (customerNumber ? customers.load(customerNumber) : null),
      }),
    );

    builder.objectField(types.CallRecord, 'customer', (t) =>
      t.field({
        type: CustomerType,
        nullable: true,
        resolve: ({ customerNumber }, _, { customers }) => (customerNumber ? customers.load(customerNumber) : null),
      }),
    );

    builder.queryField('customer', (t) =>
      t.field({
        type: CustomerType,
        nullable: true,
        args: { number: t.arg.string({ required: true }) },
        ...needs('read'),
        resolve: (_, { number }, { customers }) => customers.load(number),
      }),
    );
  },
});
