// Registers the backend. As a module of its own it is a file of its own, which is fetched only when it is chosen.
import '@tensorflow/tfjs-backend-webgpu';
