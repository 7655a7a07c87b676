/** A file that cannot be read as an annotation. The message names the file, the cause and, where known, the line. */
export class AnnotationFileError extends Error {
  override readonly name = "AnnotationFileError";

  constructor(file: string, cause: string, line?: number) {
    super(`${file}${line === undefined ? "" : `, line ${line}`}: ${cause}`);
  }
}
