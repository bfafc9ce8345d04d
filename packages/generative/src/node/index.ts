export { type ReadDistilBertOptions, readDistilBert } from './read-distilbert.js';
