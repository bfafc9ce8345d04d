// A Verdaccio on loopback, and the means to publish to it and nowhere else.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runServer } from 'verdaccio';
import { outsideEnv } from './outside.js';

/** It has no uplink, so it knows only what is published to it and passes nothing on. */
export async function startRegistry(scratch) {
  const folder = mkdtempSync(join(scratch, 'registry-'));
  const server = await runServer({
    self_path: folder,
    configPath: join(folder, 'config.yaml'),
    storage: join(folder, 'storage'),
    auth: { htpasswd: { file: join(folder, 'htpasswd') } },
    uplinks: {},
    packages: { '**': { access: '$all', publish: '$authenticated' } },
    web: { enable: false },
    log: { type: 'stdout', level: 'fatal' },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/`;

  const response = await fetch(`${url}-/user/org.couchdb.user:publisher`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ name: 'publisher', password: randomUUID() }),
  });
  const { token } = await response.json();

  async function stop() {
    server.closeAllConnections();
    await once(server.close(), 'close');
  }
  return { url, publisherEnv: publisherEnv(folder, url, token), stop };
}

/**
 * An environment in which npm and pnpm can publish only to `url`. It is made from nothing, so it has none of the
 * user's settings or credentials, and its one token is for `url`. Requests for any other host go to `url` too, as
 * their proxy, and end there.
 */
function publisherEnv(folder, url, token) {
  const home = join(folder, 'home');
  mkdirSync(home);
  writeFileSync(join(home, '.npmrc'), `${url.replace('http:', '')}:_authToken=${token}\n`);
  return {
    PATH: outsideEnv.PATH,
    HOME: home,
    CI: 'true',
    // Where pnpm is Corepack's, it is not to be fetched again.
    COREPACK_HOME: outsideEnv.COREPACK_HOME ?? join(outsideEnv.HOME, '.cache/node/corepack'),
    npm_config_userconfig: join(home, '.npmrc'),
    npm_config_globalconfig: join(home, 'absent'),
    npm_config_registry: url,
    npm_config_proxy: url,
    npm_config_https_proxy: url,
    npm_config_noproxy: '127.0.0.1',
    npm_config_manage_package_manager_versions: 'false',
    npm_config_update_notifier: 'false',
    npm_config_verify_deps_before_run: 'false',
  };
}
