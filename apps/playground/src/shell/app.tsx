import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { KanView } from '../kan/kan-view.js';
import { LandscapeView } from '../landscape/landscape-view.js';
import { ModelView } from '../model/model-view.js';
import { SamplersView } from '../samplers/samplers-view.js';
import type { OpenedModel, OpenedTable } from '../worker/open-file.js';
import type { Backend } from '../worker/protocol.js';
import { engine } from './engine.js';
import { FileBanner } from './file-banner.js';
import { Footer } from './footer.js';
import { TABS, type Tab, Tabs } from './tabs.js';
import { ThemeContext, useTheme } from './theme.js';
import { useDrop } from './use-drop.js';
import { useOpener } from './use-opener.js';
import type { ViewProps } from './view.js';

export function App(): JSX.Element {
  const [theme, setTheme] = useTheme();
  const [tab, setTab] = useState<Tab>('landscape');
  const [backend, setBackend] = useState<Backend>(engine.backend);
  const [file, setFile] = useState<OpenedTable>();
  const [model, setModel] = useState<OpenedModel>();
  const picker = useRef<HTMLInputElement>(null);

  const opener = useOpener((opened) => {
    if ('table' in opened) {
      setFile(opened);
      if (tab === 'samplers' || (tab === 'model' && !model)) setTab('landscape');
    } else {
      setModel(opened);
      setTab('model');
    }
  });
  const isDropping = useDrop(opener.open);
  const chooseFile = (): void => picker.current?.click();
  const onPicked = ({ currentTarget: input }: JSX.TargetedEvent<HTMLInputElement>): void => {
    opener.open([...(input.files ?? [])]);
    input.value = '';
  };
  const chooseBackend = (chosen: Backend): void => {
    engine.backend = chosen;
    setBackend(chosen);
  };

  const propsOf = (name: Tab): ViewProps => ({
    isInFront: name === tab && !opener.isReading,
    backend,
    file,
    chooseFile,
  });
  const views: Record<Tab, JSX.Element> = {
    landscape: <LandscapeView {...propsOf('landscape')} />,
    samplers: <SamplersView {...propsOf('samplers')} />,
    kan: <KanView {...propsOf('kan')} />,
    model: <ModelView {...propsOf('model')} model={model} />,
  };
  const otherTheme = theme === 'dark' ? 'light' : 'dark';

  return (
    <ThemeContext.Provider value={theme}>
      <header>
        <h1>
          <img src="./icon.svg" alt="" width="30" height="30" />
          Thalweg <small>playground</small>
        </h1>
        <Tabs current={tab} onChange={setTab} />
        <div class="actions">
          <button type="button" onClick={chooseFile}>
            Open a file
          </button>
          <input ref={picker} type="file" hidden onChange={onPicked} />
          <button
            type="button"
            class="theme"
            aria-label={`Use the ${otherTheme} theme`}
            onClick={() => setTheme(otherTheme)}
          />
        </div>
      </header>
      <main>
        <FileBanner opener={opener} />
        {(Object.keys(TABS) as Tab[]).map((name) => (
          <div key={name} id={name} role="tabpanel" aria-labelledby={`${name}-tab`} hidden={name !== tab}>
            {views[name]}
          </div>
        ))}
      </main>
      <Footer backend={backend} onChange={chooseBackend} />
      {isDropping && <div class="dropping">Drop a table or a model</div>}
    </ThemeContext.Provider>
  );
}
