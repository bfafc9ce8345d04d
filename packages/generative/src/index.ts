export type { Conditioning, GenerativeModel } from '@thalweg/core';
