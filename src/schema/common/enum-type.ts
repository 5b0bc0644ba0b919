import type { EnumRef } from '@pothos/core';
import type { Builder, Types } from './builder.js';

type Enum<Name extends string> = EnumRef<PothosSchemaTypes.ExtendDefaultTypes<Types>, Name, Name>;

export function enumType<Name extends string>(
  builder: Builder,
  name: string,
  description: string,
  values: Record<Name, string>,
): Enum<Name> {
  const described = Object.entries<string>(values).map(
    ([value, description]) => [value, { value, description }] as const,
  );
  return builder.enumType(name, { description, values: Object.fromEntries(described) }) as Enum<Name>;
}

/**
 * Declares one of Cisco's long enums. Its values have no descriptions, since the guides give little but their names.
 */
export function ciscoEnum<Name extends string>(
  builder: Builder,
  name: string,
  description: string,
  names: readonly Name[],
): Enum<Name> {
  const sentence = (value: string): string => `${value.charAt(0)}${value.slice(1).toLowerCase().replaceAll('_', ' ')}.`;
  const values = Object.fromEntries(names.map((value) => [value, sentence(value.replace(/^CECX_/, ''))]));
  return enumType(builder, name, description, values as Record<Name, string>);
}
