export const printNotice = (notice: string): void => console.error(`Note: ${notice}.`);
