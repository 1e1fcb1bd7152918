#!/usr/bin/env node
import { adapterAdvice, listAdapters } from '../gpu/adapters.js';

const adapters = await listAdapters();
for (const { name, kind, backend } of adapters) console.log([name, kind, backend].join('\t'));
if (adapters.length === 0) console.log(adapterAdvice());
