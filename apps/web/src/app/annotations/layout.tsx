export { FullWindow as default } from "../../shell/full-window";
