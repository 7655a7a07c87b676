/** The `Content-Disposition` of a download that is named after something a user wrote. */
export function attachment(stem: string, extension: string): string {
  const characters = [...stem.replace(/[\p{C}\p{Zl}\p{Zp}"%*/:;<>?\\|]/gu, "_").replace(/^[. ]+/, "")];
  const name = `${characters.slice(0, 100).join("") || "download"}.${extension}`;
  const ascii = name.replace(/[^ -~]/gu, "_");
  const encoded = encodeURIComponent(name).replace(/['()]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${ascii}"${ascii === name ? "" : `; filename*=UTF-8''${encoded}`}`;
}
