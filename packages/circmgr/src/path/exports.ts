export { choosePath, type PathOptions, type PathPosition } from "./choose.js";
