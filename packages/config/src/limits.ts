/** Input past one of these is refused at once. */
export const configLimits = Object.freeze({
  /** Of one file, in bytes, or of one text, in characters. */
  size: 262_144,
  /** Levels of mappings and lists. */
  depth: 32,
  /** Aliases in one file, counting each time that one is expanded. */
  aliases: 100,
  /** Values in one file, with its aliases expanded. */
  values: 20_000,
  /** Files read for one configuration, through `extends`. */
  files: 32,
});
