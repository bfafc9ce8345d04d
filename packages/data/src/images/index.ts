export { type Image, pixelNames } from '../formats/pixels.js';
export { type DecodeImageOptions, decodeImage } from './decode-image.js';
export { encodePng } from './encode-png.js';
export { type TileImagesOptions, tileImages } from './tile.js';
