import '@fontsource-variable/inter/wght.css';
import '@fontsource-variable/jetbrains-mono/wght.css';
import './styles/tokens.css';
import './styles/base.css';
import './styles/controls.css';
import { createRoot } from 'react-dom/client';
import { App } from './shell/app';
import { listenForCommands } from './shell/commands';
import { connectApp } from './state/app';

connectApp();
listenForCommands();
createRoot(document.getElementById('root')!).render(<App />);
