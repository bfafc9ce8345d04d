packages:
  - packages/*
  - apps/*
  - benchmarks

catalog:
  "@tensorflow/tfjs-backend-cpu": ^4.22.0
  "@tensorflow/tfjs-core": ^4.22.0
  fast-check: ^4.11.1
  vega-datasets: ^3.3.1

ignoredBuiltDependencies:
  - esbuild
  - koffi

overrides:
  # pnpm installs even the optional peers of a workspace's own packages.
  "@thalweg/engine>@tensorflow/tfjs-node-gpu": "-"
  vite: ^7.3.8

verifyDepsBeforeRun: install
