/** Says so if an error comes from a file of the build cache that has gone. */
export const isAboutRemovedCache = (message: string): boolean =>
  /[\\/](\.firstlight[\\/]cache|firstlight-cache)[\\/]/.test(message) && /ENOENT|does not exist/.test(message);

export const CACHE_REMOVED =
  "The build cache was removed during this command, as by `firstlight clean`. Run the command again.";
