import type { Command } from 'commander';
import { addEngineFlags } from '../engine.js';
import { addRouteFlags, checkRouteFlags, type RouteFlags } from '../route/flags.js';

export function define(command: Command): void {
  command
    .argument('<NETWORK>', 'a table of id, downstream, and k and x or length and slope')
    .argument('<INFLOW>', 'a table of id and one column for each step, in m³/s')
    .action(async (network: string, inflow: string, flags: RouteFlags) => {
      checkRouteFlags(flags);
      const { runRoute } = await import('../route/run.js');
      await runRoute(network, inflow, flags);
    });
  addRouteFlags(command);
  addEngineFlags(command);
}
