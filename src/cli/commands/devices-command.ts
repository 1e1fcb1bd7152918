import * as v from 'valibot';
import { HamtileError } from '../../errors.js';
import { adapterAdvice, findAdapter, listAdapters } from '../../gpu/adapters.js';
import { toggle } from '../../operations/options/option.js';
import type { Command } from '../command.js';
import { print } from '../output/standard-output.js';

const options = v.strictObject({
  install: toggle({ description: "Fetch the SwiftShader software adapter through npm into the user's cache folder." }),
  json: toggle({ description: 'Print the list as JSON.' }),
});

export const devicesCommand: Command<typeof options.entries> = {
  description: 'List the WebGPU adapters of this machine, or what to install to get one.',
  options,
  async run({ install, json }) {
    if (install) await (await import('../../gpu/install-swiftshader.js')).installSwiftShader();
    const adapters = await listAdapters().catch((error: unknown) => {
      if (!(error instanceof HamtileError)) throw error;
      process.stderr.write(`warning: ${error.message}\n`);
      return [];
    });
    const best = adapters.length > 0 ? await findAdapter() : undefined;
    const chosen = adapters.find(({ name, backend }) => name === best?.name && backend === best.backend);
    const devices = [
      ...adapters.map((found) => ({
        name: found.name,
        kind: found.kind,
        backend: found.backend,
        chosen: found === chosen,
      })),
      { name: 'cpu', kind: 'cpu', backend: 'none', chosen: false },
    ];
    if (json) return print(`${JSON.stringify(devices, null, 2)}\n`);
    const width = Math.max(6, ...devices.map(({ name }) => name.length));
    const line = (name: string, kind: string, backend: string, use: string): string =>
      `${`${name.padEnd(width)}  ${kind.padEnd(8)}  ${backend.padEnd(8)}  ${use}`.trimEnd()}\n`;
    const rows = devices.map(({ name, kind, backend, chosen }) =>
      line(name, kind, backend, chosen ? '--device gpu' : kind === 'cpu' ? '--device cpu' : ''),
    );
    await print(line('device', 'kind', 'backend', 'used by') + rows.join(''));
    if (best?.kind === 'hardware') return;
    await print(`\nNo ${best ? 'hardware' : 'WebGPU'} adapter was found.\n${adapterAdvice(best !== undefined)}\n`);
  },
};
