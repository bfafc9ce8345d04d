import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

export interface LaunchOptions {
  /** Offers WebGPU and WebGL through SwiftShader, Chromium's software adapter. Default false: neither. */
  gpu?: boolean;
}

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome'];

/** The browser looks up no name but the loopback's, and so reaches no other host. */
const OFFLINE = [
  '--disable-quic',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
];

const SOFTWARE_GPU = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--enable-unsafe-swiftshader',
  '--use-angle=swiftshader',
  // Without these the device is lost once it draws to a canvas, which is how tfjs reads a tensor synchronously.
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
];

const NO_GPU = ['--disable-gpu', '--disable-software-rasterizer'];

function findChromium(): string {
  const { THALWEG_CHROMIUM: named, PATH = '' } = process.env;
  if (named) {
    if (existsSync(named)) return named;
    throw new Error(`THALWEG_CHROMIUM names ${named}, which does not exist. Give the path of Chromium.`);
  }
  const paths = PROGRAMS.flatMap((program) => PATH.split(delimiter).map((folder) => join(folder, program)));
  const found = paths.find((path) => existsSync(path));
  if (found) return found;
  throw new Error(
    `None of ${PROGRAMS.join(', ')} is on the PATH. Install one (apt-get install chromium), or give its path in THALWEG_CHROMIUM.`,
  );
}

/** A headless Chromium with an empty profile: the one in `THALWEG_CHROMIUM`, or else on the `PATH`. */
export async function launchChromium({ gpu = false }: LaunchOptions = {}): Promise<Browser> {
  return chromium.launch({
    executablePath: findChromium(),
    args: [...OFFLINE, ...(gpu ? SOFTWARE_GPU : NO_GPU)],
  });
}
