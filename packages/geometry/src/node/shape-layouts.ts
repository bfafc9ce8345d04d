// What the path of a shape within its folder says about it.

export const splits = ['train', 'validation', 'test'] as const satisfies readonly Split[];

/** A part of a data set of shapes. */
export type Split = 'train' | 'validation' | 'test';

const SPLIT_NAMES = new Map<string, Split>([
  ['train', 'train'],
  ['val', 'validation'],
  ['validation', 'validation'],
  ['test', 'test'],
]);

/** ShapeNet names its folders by WordNet's numbers. These are the usual 13, and the others keep their number. */
const SYNSETS = new Map([
  ['02691156', 'airplane'],
  ['02828884', 'bench'],
  ['02933112', 'cabinet'],
  ['02958343', 'car'],
  ['03001627', 'chair'],
  ['03211117', 'display'],
  ['03636649', 'lamp'],
  ['03691459', 'loudspeaker'],
  ['04090263', 'rifle'],
  ['04256520', 'sofa'],
  ['04379243', 'table'],
  ['04401088', 'telephone'],
  ['04530566', 'watercraft'],
]);

/** In ShapeNet each shape has a folder of its own, which says nothing of its class. */
const OWN_FOLDER = /(?:^|\/)(?:[^/]+\/)??(?:models\/)?model(?:_normalized)?\.[\w.]+$/;

export function categoryName(category: string): string {
  return SYNSETS.get(category) ?? category;
}

/**
 * ModelNet's paths are `chair/train/chair_0001.off`. ShapeNet's are `03001627/ID/models/model_normalized.obj`, or in
 * its first version `03001627/ID/model.obj`. In any other layout the folders, splits aside, are the label.
 */
export function placeOf(file: string): { label: string | null; split: Split | undefined } {
  const folders = file.replace(OWN_FOLDER, '/').split('/').slice(0, -1).filter(Boolean);
  const splitOf = (folder: string): Split | undefined => SPLIT_NAMES.get(folder.toLowerCase());
  const synset = folders.find((folder) => /^0\d{7}$/.test(folder));
  const label = synset ? categoryName(synset) : folders.filter((folder) => !splitOf(folder)).join('/');
  return { label: label.normalize() || null, split: folders.map(splitOf).findLast(Boolean) };
}
