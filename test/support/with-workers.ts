import { beforeEach } from 'vitest';
import { HAS_REDIS } from './fleet.js';

// Set-up for the second run of the route tests, in which every test server has a Redis and a worker.
if (HAS_REDIS) process.env.HAMTILE_TEST_WORKERS = '1';
beforeEach(({ skip }) => skip(!HAS_REDIS, 'redis-server is not on PATH'));
