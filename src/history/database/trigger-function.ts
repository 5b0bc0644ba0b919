/**
 * The statement that makes a trigger's function in PostgreSQL. Its tables are looked up beside the table that has changed,
 * since an administrator who deletes a record has another search path. The `set` clause undoes that when it returns.
 */
export const triggerFunction = (name: string, body: string): string =>
  `create or replace function ${name}() returns trigger language plpgsql set search_path = pg_catalog as $$ begin
    perform set_config('search_path', quote_ident(tg_table_schema), true);
    ${body}
  end $$`;
