#!/usr/bin/env node
// Lets forge use the solc package as if it were the native compiler, so that it downloads nothing.
import { readFileSync } from 'node:fs';
import solc from 'solc';

if (process.argv.includes('--version')) {
  const version = solc.version().replace('.Emscripten.clang', '');
  console.log(`solc, the solidity compiler commandline interface\nVersion: ${version}`);
} else {
  console.log(solc.compile(readFileSync(0, 'utf8')));
}
