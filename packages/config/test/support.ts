export const experiment = {
  model: { modelClass: 'vae', inputDim: 4 },
  training: { optimizer: { optimizerType: 'adam', learningRate: 0.01 } },
  data: { datasetName: 'rings' },
};
