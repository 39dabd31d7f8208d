import { bottleneck } from './job/bottleneck.js';
import { correct } from './job/correct.js';
import { databases } from './job/databases.js';
import { keepingUp } from './job/keeping-up.js';
import { dashboardOf, labelVariable } from './panels.js';

export const JOB_UID = 'millrace-job';

export const jobDashboard = () =>
  dashboardOf({
    uid: JOB_UID,
    title: 'Millrace job',
    about: 'One job, and all of its processes.',
    variables: [
      labelVariable('pipeline', 'millrace_info').label('Job'),
      labelVariable('instance', 'millrace_info{pipeline="$pipeline"}')
        .label('Process')
        .multi(true)
        .includeAll(true)
        .allValue('.*')
        .current({ text: 'All', value: '$__all' }),
    ],
    rows: {
      'Is it keeping up?': keepingUp(),
      'Is it correct?': correct(),
      'Where is the bottleneck?': bottleneck(),
      'How are its databases doing?': databases(),
    },
  });
