import { createSandboxes, removeSandboxes } from './sandbox.js';
import { startServer } from './server.js';

export default async function setUp(project) {
  // Projects inherit this file, but one server serves them all.
  if (!project.isRootProject()) return undefined;
  createSandboxes();
  const server = await startServer();
  project.provide('serverUrl', server.url);
  return async () => {
    await server.stop();
    removeSandboxes();
  };
}
