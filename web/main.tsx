import { render } from 'preact';
import { App } from './app.js';
import { followChain } from './chain/live.js';
import { applyTheme } from './components/theme-button.js';
import { followLinks } from './lib/navigation.js';
import { discoverWallets } from './wallet/wallets.js';

applyTheme();
followLinks();
discoverWallets();
void followChain();
render(<App />, document.getElementById('app') ?? document.body);
