import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { ViewProps } from '../shell/view.js';
import type { OpenedModel } from '../worker/open-file.js';
import { SavedModel } from './saved-model.js';

export function ModelView({ model, ...props }: ViewProps & { model: OpenedModel | undefined }): JSX.Element {
  // Each model starts with a view of its own.
  const identity = useMemo(() => Symbol(model?.name), [model]);
  if (model) return <SavedModel key={identity} model={model} {...props} />;
  return (
    <div class="card welcome">
      <h2>Open a saved model</h2>
      <p>
        Drop a <code>model.safetensors</code> here: one that you downloaded from this page, or one of any kind
        that <code>thalweg fit</code> wrote. Then draw samples from it, look inside it, or run it on a table.
      </p>
      <button type="button" class="primary" onClick={props.chooseFile}>
        Choose a model
      </button>
    </div>
  );
}
