export { cosine } from '@thalweg/schedulers';
