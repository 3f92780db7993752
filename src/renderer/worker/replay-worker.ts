import { expose } from 'comlink';
import { ReplayService } from './replay-service';

expose(new ReplayService());
