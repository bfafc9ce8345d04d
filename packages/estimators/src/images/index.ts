export { findImages, imageFields, requireImages } from './find.js';
export { type ImageLayout, otherColumns, restoreImageLayout } from './layout.js';
export { imageFigure, imagesFromTable } from './pictures.js';
export { pixelColumns, pixelsOf } from './pixels.js';
