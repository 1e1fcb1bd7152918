import { DuckDBInstance } from '@duckdb/node-api';

export async function duckdb(query: string) {
  const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
  try {
    return (await (await instance.connect()).runAndReadAll(query)).getRowsJson();
  } finally {
    instance.closeSync();
  }
}
