export { type Image, pixelNames } from '../formats/pixels.js';
export { type DecodeImageOptions, decodeImage, encodePng } from './codecs.js';
export { type TileImagesOptions, tileImages } from './tile.js';
